"""The fleet: who clears which street, in what order."""
