"""What keeps a UAV safe when all else fails. It reads neither the plan nor the radio."""
