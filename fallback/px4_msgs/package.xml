<?xml version="1.0"?>
<package format="3">
  <name>px4_msgs</name>
  <version>1.16.0</version>
  <description>
    The seven PX4 1.16 messages that cbga_ros uses, the same on the wire as PX4's own.
    Only ./run builds this, and only where the real px4_msgs is not installed.
  </description>
  <maintainer email="maintainers@example.org">The cbga_ros maintainers</maintainer>
  <license>Apache-2.0</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  <exec_depend>rosidl_default_runtime</exec_depend>
  <member_of_group>rosidl_interface_packages</member_of_group>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
