"""What all the flows share: settings, bounded HTTP requests, and small files of state."""
