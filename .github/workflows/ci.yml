name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

defaults:
  run:
    shell: bash

jobs:
  lint:
    runs-on: ubuntu-24.04
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v4
      - run: ./run lint

  ros:
    strategy:
      fail-fast: false
      matrix:
        distro: [humble, jazzy, lyrical]
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    container:
      image: ros:${{ matrix.distro }}
      # The tests of the radio make network namespaces.
      options: --init --privileged
    env:
      DEBIAN_FRONTEND: noninteractive
    steps:
      - uses: actions/checkout@v4

      - name: Install the dependencies
        # px4_msgs has no rosdep key. The messages in fallback/ stand in for it.
        run: |
          apt-get update
          apt-get install --yes --no-install-recommends iproute2 nftables python3-venv
          rosdep update --rosdistro "$ROS_DISTRO"
          rosdep install --default-yes --from-paths . --ignore-src --skip-keys px4_msgs

      - name: Build with colcon, and fly what was installed
        run: |
          # shellcheck source=/dev/null
          source "/opt/ros/$ROS_DISTRO/setup.bash"
          mkdir /ws && cd /ws
          colcon build --paths "$GITHUB_WORKSPACE/fallback/px4_msgs" "$GITHUB_WORKSPACE"
          source install/setup.bash
          cbga simulate "$GITHUB_WORKSPACE/config/demo.yaml"
          ros2 launch cbga_ros swarm.launch.py speed:=4

      - name: Test
        run: |
          # shellcheck source=/dev/null
          source "/opt/ros/$ROS_DISTRO/setup.bash"
          ./run test -ra
