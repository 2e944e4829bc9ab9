# The parameters of a UAV node that you start yourself. All but the first two are at their defaults.
#   ros2 run cbga_ros uav_node --ros-args --params-file uav_parameters.yaml
/**:
  ros__parameters:
    mission: demo.yaml       # from the folder in which the node starts
    id: scout1               # one of the mission's agents
    px4_namespace: ""        # what comes before /fmu in its PX4's topics

    auto_start: false        # true: take off without `cbga start`
    fleet_size: 0            # UAVs to hear before bidding. 0: all that its pad reaches by relay
    muster_timeout: 30.0     # seconds to wait for them
    max_pad_error: 10.0      # metres that it may stand from its position in the mission
    # battery_reserve: 0.3   # in place of the mission's flight.reserve
    dock: false              # true: take off again, after a swap or a rest, without `cbga start`

    algorithm: cbga          # or FILE.py:CLASS; the same on every UAV
    effort: 1.0              # scales the search after the auction. 0: the auction alone

    journal: ""              # from which a restarted node carries on. Empty: in ~/.local/state/cbga
    diagnostics: false       # true: publish on /diagnostics
    stand_in: false          # true, for simulations: every action succeeds, with no payload
    use_sim_time: false      # true: follow /clock
