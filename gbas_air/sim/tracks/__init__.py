"""Where the aircraft goes: down one approach, round circuits, or along a recorded trajectory."""
