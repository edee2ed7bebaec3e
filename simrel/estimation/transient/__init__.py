"""What starts at time 0 and ends by itself: the mission and the MTSF."""
