# GitHub shows HTML as source, so the committed reports are published as a site.
# Once, in the repository's settings: Pages, Source, GitHub Actions.
name: pages
on:
  push:
    branches: [main]
    paths: [reports/**, .github/workflows/pages.yml]
  workflow_dispatch:
permissions:
  contents: read
  pages: write
  id-token: write
concurrency: pages
jobs:
  publish:
    runs-on: ubuntu-latest
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v4
      # Pages on a user's own cohort are not for the public.
      - run: |
          mkdir site
          cp -r reports site
          if ls site/reports/yours/*.html 2>/dev/null; then
            echo "Pages on a cohort of your own are in git, and name its patients. Nothing is published."
            exit 1
          fi
          echo '<!doctype html><meta http-equiv="refresh" content="0; url=reports/"><a href="reports/">The reports</a>' > site/index.html
      - uses: actions/upload-pages-artifact@v3
        with:
          path: site
      - id: deploy
        uses: actions/deploy-pages@v4
