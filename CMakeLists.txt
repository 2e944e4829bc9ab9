cmake_minimum_required(VERSION 3.16)
project(cbga_ros)

find_package(ament_cmake REQUIRED)
find_package(action_msgs REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

file(
  GLOB interfaces RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS
  action/*.action msg/*.msg srv/*.srv
)
rosidl_generate_interfaces(
  ${PROJECT_NAME} ${interfaces}
  DEPENDENCIES action_msgs geometry_msgs std_msgs
)

option(CBGA_COMPILE "Compile the planner, which also runs uncompiled" ON)
if(CBGA_COMPILE)
  find_package(Python3 REQUIRED COMPONENTS Interpreter)
  set(compiled ${PROJECT_BINARY_DIR}/_compiled)
  # The script ends at once if nothing has changed.
  add_custom_target(
    compiled ALL
    ${CMAKE_COMMAND} -E env CC=${CMAKE_C_COMPILER}
    ${Python3_EXECUTABLE} ${PROJECT_SOURCE_DIR}/tools/compile.py ${compiled}
  )
  install(DIRECTORY ${compiled} DESTINATION ${PYTHON_INSTALL_DIR}/${PROJECT_NAME})
endif()

install(PROGRAMS scripts/cbga DESTINATION bin)
install(PROGRAMS scripts/cbga scripts/uav_node scripts/viewer_node DESTINATION lib/${PROJECT_NAME})
install(
  DIRECTORY config launch
  DESTINATION share/${PROJECT_NAME}
  PATTERN "*.pyc" EXCLUDE
  PATTERN "__pycache__" EXCLUDE
)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  # The tests use no plug-in. ROS's import each file by its base name, and newer pytests reject them.
  ament_add_pytest_test(
    pytest test
    ENV PYTEST_DISABLE_PLUGIN_AUTOLOAD=1
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
    TIMEOUT 7200
  )
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()

# The generator has claimed the Python package of this name, so the source is laid over that. This
# must come last: from Lyrical on, ament_package() installs the generator's empty __init__.py.
install(
  DIRECTORY ${PROJECT_NAME}/
  DESTINATION ${PYTHON_INSTALL_DIR}/${PROJECT_NAME}
  PATTERN "*.pyc" EXCLUDE
  PATTERN "__pycache__" EXCLUDE
)
