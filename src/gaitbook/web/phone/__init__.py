"""`gaitbook serve`: a phone's walk mode, its diary, uploads and the JSON API."""
