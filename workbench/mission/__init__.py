"""What a user asks for, validated: spacecraft, places and windows."""
