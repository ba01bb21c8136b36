"""What a config was understood to say, found without solving anything."""
