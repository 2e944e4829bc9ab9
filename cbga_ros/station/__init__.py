"""The ground station: a page in the browser, and the server behind it. It imports no ROS."""
