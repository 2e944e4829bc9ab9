# The fields of the PX4 messages that we use, in order, from px4_msgs' release branches.
OffboardControlMode:
  - versions: {"1.14": null}
    fields: >-
      timestamp:uint64 position:bool velocity:bool acceleration:bool attitude:bool body_rate:bool
      actuator:bool
  - versions: {"1.15": null, "1.16": null, "1.17": null, "1.18": null}
    fields: >-
      timestamp:uint64 position:bool velocity:bool acceleration:bool attitude:bool body_rate:bool
      thrust_and_torque:bool direct_actuator:bool
TrajectorySetpoint:
  - versions: {"1.14": null, "1.15": null, "1.16": 0, "1.17": 0, "1.18": 0}
    fields: >-
      timestamp:uint64 position:float32[3] velocity:float32[3] acceleration:float32[3]
      jerk:float32[3] yaw:float32 yawspeed:float32
VehicleCommand:
  - versions: {"1.14": null}
    fields: >-
      timestamp:uint64 param1:float32 param2:float32 param3:float32 param4:float32 param5:float64
      param6:float64 param7:float32 command:uint32 target_system:uint8 target_component:uint8
      source_system:uint8 source_component:uint8 confirmation:uint8 from_external:bool
  - versions: {"1.15": null, "1.16": 0, "1.17": 0, "1.18": 0}
    fields: >-
      timestamp:uint64 param1:float32 param2:float32 param3:float32 param4:float32 param5:float64
      param6:float64 param7:float32 command:uint32 target_system:uint8 target_component:uint8
      source_system:uint8 source_component:uint16 confirmation:uint8 from_external:bool
VehicleCommandAck:
  - versions: {"1.14": null}
    fields: >-
      timestamp:uint64 command:uint32 result:uint8 result_param1:uint8 result_param2:int32
      target_system:uint8 target_component:uint8 from_external:bool
  - versions: {"1.15": null, "1.16": 0, "1.17": 0, "1.18": 1}
    fields: >-
      timestamp:uint64 command:uint32 result:uint8 result_param1:uint8 result_param2:int32
      target_system:uint8 target_component:uint16 from_external:bool
VehicleStatus:
  - versions: {"1.14": null}
    fields: >-
      timestamp:uint64 armed_time:uint64 takeoff_time:uint64 arming_state:uint8
      latest_arming_reason:uint8 latest_disarming_reason:uint8 nav_state_timestamp:uint64
      nav_state_user_intention:uint8 nav_state:uint8 failure_detector_status:uint16 hil_state:uint8
      vehicle_type:uint8 failsafe:bool failsafe_and_user_took_over:bool gcs_connection_lost:bool
      gcs_connection_lost_counter:uint8 high_latency_data_link_lost:bool is_vtol:bool
      is_vtol_tailsitter:bool in_transition_mode:bool in_transition_to_fw:bool system_type:uint8
      system_id:uint8 component_id:uint8 safety_button_available:bool safety_off:bool
      power_input_valid:bool usb_connected:bool open_drone_id_system_present:bool
      open_drone_id_system_healthy:bool parachute_system_present:bool parachute_system_healthy:bool
      avoidance_system_required:bool avoidance_system_valid:bool rc_calibration_in_progress:bool
      calibration_enabled:bool pre_flight_checks_pass:bool
  - versions: {"1.15": null}
    fields: >-
      timestamp:uint64 armed_time:uint64 takeoff_time:uint64 arming_state:uint8
      latest_arming_reason:uint8 latest_disarming_reason:uint8 nav_state_timestamp:uint64
      nav_state_user_intention:uint8 nav_state:uint8 executor_in_charge:uint8
      valid_nav_states_mask:uint32 can_set_nav_states_mask:uint32 failure_detector_status:uint16
      hil_state:uint8 vehicle_type:uint8 failsafe:bool failsafe_and_user_took_over:bool
      failsafe_defer_state:uint8 gcs_connection_lost:bool gcs_connection_lost_counter:uint8
      high_latency_data_link_lost:bool is_vtol:bool is_vtol_tailsitter:bool in_transition_mode:bool
      in_transition_to_fw:bool system_type:uint8 system_id:uint8 component_id:uint8
      safety_button_available:bool safety_off:bool power_input_valid:bool usb_connected:bool
      open_drone_id_system_present:bool open_drone_id_system_healthy:bool
      parachute_system_present:bool parachute_system_healthy:bool avoidance_system_required:bool
      avoidance_system_valid:bool rc_calibration_in_progress:bool calibration_enabled:bool
      pre_flight_checks_pass:bool
  - versions: {"1.16": 1, "1.17": 1}
    fields: >-
      timestamp:uint64 armed_time:uint64 takeoff_time:uint64 arming_state:uint8
      latest_arming_reason:uint8 latest_disarming_reason:uint8 nav_state_timestamp:uint64
      nav_state_user_intention:uint8 nav_state:uint8 executor_in_charge:uint8
      valid_nav_states_mask:uint32 can_set_nav_states_mask:uint32 failure_detector_status:uint16
      hil_state:uint8 vehicle_type:uint8 failsafe:bool failsafe_and_user_took_over:bool
      failsafe_defer_state:uint8 gcs_connection_lost:bool gcs_connection_lost_counter:uint8
      high_latency_data_link_lost:bool is_vtol:bool is_vtol_tailsitter:bool in_transition_mode:bool
      in_transition_to_fw:bool system_type:uint8 system_id:uint8 component_id:uint8
      safety_button_available:bool safety_off:bool power_input_valid:bool usb_connected:bool
      open_drone_id_system_present:bool open_drone_id_system_healthy:bool
      parachute_system_present:bool parachute_system_healthy:bool rc_calibration_in_progress:bool
      calibration_enabled:bool pre_flight_checks_pass:bool
  - versions: {"1.18": 4}
    fields: >-
      timestamp:uint64 armed_time:uint64 takeoff_time:uint64 arming_state:uint8
      latest_arming_reason:uint8 latest_disarming_reason:uint8 nav_state_timestamp:uint64
      nav_state_user_intention:uint8 nav_state:uint8 executor_in_charge:uint8
      nav_state_display:uint8 accepts_offboard_setpoints:bool valid_nav_states_mask:uint32
      can_set_nav_states_mask:uint32 hil_state:uint8 vehicle_type:uint8 failsafe:bool
      failsafe_and_user_took_over:bool failsafe_defer_state:uint8 gcs_connection_lost:bool
      gcs_connection_lost_counter:uint8 high_latency_data_link_lost:bool is_vtol:bool
      is_vtol_tailsitter:bool in_transition_mode:bool in_transition_to_fw:bool system_type:uint8
      system_id:uint8 component_id:uint8 safety_button_available:bool safety_off:bool
      power_input_valid:bool usb_connected:bool open_drone_id_system_present:bool
      open_drone_id_system_healthy:bool parachute_system_present:bool parachute_system_healthy:bool
      traffic_avoidance_system_present:bool rc_calibration_in_progress:bool calibration_enabled:bool
      pre_flight_checks_pass:bool
VehicleLocalPosition:
  - versions: {"1.14": null}
    fields: >-
      timestamp:uint64 timestamp_sample:uint64 xy_valid:bool z_valid:bool v_xy_valid:bool
      v_z_valid:bool x:float32 y:float32 z:float32 delta_xy:float32[2] xy_reset_counter:uint8
      delta_z:float32 z_reset_counter:uint8 vx:float32 vy:float32 vz:float32 z_deriv:float32
      delta_vxy:float32[2] vxy_reset_counter:uint8 delta_vz:float32 vz_reset_counter:uint8
      ax:float32 ay:float32 az:float32 heading:float32 delta_heading:float32
      heading_reset_counter:uint8 heading_good_for_control:bool xy_global:bool z_global:bool
      ref_timestamp:uint64 ref_lat:float64 ref_lon:float64 ref_alt:float32 dist_bottom:float32
      dist_bottom_valid:bool dist_bottom_sensor_bitfield:uint8 eph:float32 epv:float32 evh:float32
      evv:float32 dead_reckoning:bool vxy_max:float32 vz_max:float32 hagl_min:float32
      hagl_max:float32
  - versions: {"1.15": null}
    fields: >-
      timestamp:uint64 timestamp_sample:uint64 xy_valid:bool z_valid:bool v_xy_valid:bool
      v_z_valid:bool x:float32 y:float32 z:float32 delta_xy:float32[2] xy_reset_counter:uint8
      delta_z:float32 z_reset_counter:uint8 vx:float32 vy:float32 vz:float32 z_deriv:float32
      delta_vxy:float32[2] vxy_reset_counter:uint8 delta_vz:float32 vz_reset_counter:uint8
      ax:float32 ay:float32 az:float32 heading:float32 heading_var:float32 unaided_heading:float32
      delta_heading:float32 heading_reset_counter:uint8 heading_good_for_control:bool
      tilt_var:float32 xy_global:bool z_global:bool ref_timestamp:uint64 ref_lat:float64
      ref_lon:float64 ref_alt:float32 dist_bottom:float32 dist_bottom_valid:bool
      dist_bottom_sensor_bitfield:uint8 eph:float32 epv:float32 evh:float32 evv:float32
      dead_reckoning:bool vxy_max:float32 vz_max:float32 hagl_min:float32 hagl_max:float32
  - versions: {"1.16": 0, "1.17": 1, "1.18": 1}
    fields: >-
      timestamp:uint64 timestamp_sample:uint64 xy_valid:bool z_valid:bool v_xy_valid:bool
      v_z_valid:bool x:float32 y:float32 z:float32 delta_xy:float32[2] xy_reset_counter:uint8
      delta_z:float32 z_reset_counter:uint8 vx:float32 vy:float32 vz:float32 z_deriv:float32
      delta_vxy:float32[2] vxy_reset_counter:uint8 delta_vz:float32 vz_reset_counter:uint8
      ax:float32 ay:float32 az:float32 heading:float32 heading_var:float32 unaided_heading:float32
      delta_heading:float32 heading_reset_counter:uint8 heading_good_for_control:bool
      tilt_var:float32 xy_global:bool z_global:bool ref_timestamp:uint64 ref_lat:float64
      ref_lon:float64 ref_alt:float32 dist_bottom_valid:bool dist_bottom:float32
      dist_bottom_var:float32 delta_dist_bottom:float32 dist_bottom_reset_counter:uint8
      dist_bottom_sensor_bitfield:uint8 eph:float32 epv:float32 evh:float32 evv:float32
      dead_reckoning:bool vxy_max:float32 vz_max:float32 hagl_min:float32 hagl_max_z:float32
      hagl_max_xy:float32
BatteryStatus:
  - versions: {"1.14": null, "1.15": null}
    fields: >-
      timestamp:uint64 connected:bool voltage_v:float32 voltage_filtered_v:float32 current_a:float32
      current_filtered_a:float32 current_average_a:float32 discharged_mah:float32 remaining:float32
      scale:float32 time_remaining_s:float32 temperature:float32 cell_count:uint8 source:uint8
      priority:uint8 capacity:uint16 cycle_count:uint16 average_time_to_empty:uint16
      serial_number:uint16 manufacture_date:uint16 state_of_health:uint16 max_error:uint16 id:uint8
      interface_error:uint16 voltage_cell_v:float32[14] max_cell_voltage_delta:float32
      is_powering_off:bool is_required:bool faults:uint16 custom_faults:uint32 warning:uint8
      mode:uint8 average_power:float32 available_energy:float32 full_charge_capacity_wh:float32
      remaining_capacity_wh:float32 design_capacity:float32 average_time_to_full:uint16
      over_discharge_count:uint16 nominal_voltage:float32
  - versions: {"1.16": 0}
    fields: >-
      timestamp:uint64 connected:bool voltage_v:float32 current_a:float32 current_average_a:float32
      discharged_mah:float32 remaining:float32 scale:float32 time_remaining_s:float32
      temperature:float32 cell_count:uint8 source:uint8 priority:uint8 capacity:uint16
      cycle_count:uint16 average_time_to_empty:uint16 serial_number:uint16 manufacture_date:uint16
      state_of_health:uint16 max_error:uint16 id:uint8 interface_error:uint16
      voltage_cell_v:float32[14] max_cell_voltage_delta:float32 is_powering_off:bool
      is_required:bool faults:uint16 warning:uint8 full_charge_capacity_wh:float32
      remaining_capacity_wh:float32 over_discharge_count:uint16 nominal_voltage:float32
      internal_resistance_estimate:float32 ocv_estimate:float32 ocv_estimate_filtered:float32
      volt_based_soc_estimate:float32 voltage_prediction:float32 prediction_error:float32
      estimation_covariance_norm:float32
  - versions: {"1.17": 1, "1.18": 1}
    fields: >-
      timestamp:uint64 connected:bool voltage_v:float32 current_a:float32 current_average_a:float32
      discharged_mah:float32 remaining:float32 scale:float32 time_remaining_s:float32
      temperature:float32 cell_count:uint8 source:uint8 priority:uint8 capacity:uint16
      cycle_count:uint16 average_time_to_empty:uint16 manufacture_date:uint16 state_of_health:uint16
      max_error:uint16 id:uint8 interface_error:uint16 voltage_cell_v:float32[14]
      max_cell_voltage_delta:float32 is_powering_off:bool is_required:bool warning:uint8
      faults:uint16 full_charge_capacity_wh:float32 remaining_capacity_wh:float32
      over_discharge_count:uint16 nominal_voltage:float32 internal_resistance_estimate:float32
      ocv_estimate:float32 ocv_estimate_filtered:float32 volt_based_soc_estimate:float32
      voltage_prediction:float32 prediction_error:float32 estimation_covariance_norm:float32
VehicleAttitude:
  - versions: {"1.14": null, "1.15": null, "1.16": 0, "1.17": 0, "1.18": 0}
    fields: >-
      timestamp:uint64 timestamp_sample:uint64 q:float32[4] delta_q_reset:float32[4]
      quat_reset_counter:uint8
