# docker build --build-arg ROS_DISTRO=jazzy --tag cbga_ros .
# docker run --rm -it cbga_ros
ARG ROS_DISTRO=jazzy

# The dev container stops here, and mounts the source.
FROM ros:${ROS_DISTRO} AS dependencies
SHELL ["/bin/bash", "-c"]
COPY package.xml /tmp/cbga_ros/
# px4_msgs has no rosdep key. The messages in fallback/ stand in for it.
RUN apt-get update \
    && rosdep update --rosdistro "$ROS_DISTRO" \
    && DEBIAN_FRONTEND=noninteractive rosdep install --default-yes \
        --from-paths /tmp/cbga_ros --ignore-src --skip-keys px4_msgs \
    && apt-get install --yes --no-install-recommends python3-venv \
    && rm -rf /var/lib/apt/lists/* /tmp/cbga_ros \
    && echo "source /opt/ros/$ROS_DISTRO/setup.bash" >> /etc/bash.bashrc

FROM dependencies AS built
WORKDIR /ws
COPY . src/cbga_ros
RUN source "/opt/ros/$ROS_DISTRO/setup.bash" \
    && colcon build --paths src/cbga_ros/fallback/px4_msgs src/cbga_ros \
        --cmake-args -DBUILD_TESTING=OFF \
    && rm -rf build log
ENTRYPOINT ["/bin/bash", "-c", "source /ws/install/setup.bash && exec \"$@\"", "--"]
CMD ["ros2", "launch", "cbga_ros", "swarm.launch.py"]
