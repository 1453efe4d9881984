"""What every cohort's module uses: finding its files, storing its recordings, and making a stand-in."""
