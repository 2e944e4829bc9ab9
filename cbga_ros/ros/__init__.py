"""Nodes and what the launch files start. The only package that imports rclpy. Internal."""
