"""What happens to speech on its way to a recogniser: channels, rooms, noise and lost packets."""
