"""What every layer needs: errors, argument checks, the record of a run, and parallel work."""
