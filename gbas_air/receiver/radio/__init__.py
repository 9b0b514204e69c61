"""What the receiver hears from the station, and what that allows."""
