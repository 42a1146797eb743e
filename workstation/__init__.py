"""The Crop Analyst Workstation."""
