"""Heatlog: an event-sourced simulator of world iron and steel."""
