"""The server: a phone's walk mode, its diary, uploads and the JSON API. It holds no analysis of its own."""
