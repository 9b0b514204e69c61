"""What a flight or a replay leaves: its summary, its errors and its files."""
