"""A program that listens to Gazebo, for the vehicles' true poses and their photos.

It runs apart from ROS, whose libraries may clash with Gazebo's.
"""
