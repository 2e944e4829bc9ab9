<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS on the swarm's radio. `cbga companion` and `cbga env` add this computer's address,
     and the peers of the companion file or else a multicast group. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>radio</transport_id>
      <type>UDPv4</type>
      <!-- A peer that is out of range must not hold up what goes to the others. -->
      <non_blocking_send>true</non_blocking_send>
    </transport_descriptor>
  </transport_descriptors>

  <participant profile_name="radio" is_default_profile="true">
    <rtps>
      <!-- Fixes a UAV's ports, clear of those that other ROS programs take, so peers call just one. -->
      <participantID>20</participantID>
      <userTransports><transport_id>radio</transport_id></userTransports>
      <useBuiltinTransports>false</useBuiltinTransports>
      <builtin>
        <discovery_config>
          <!-- A UAV that comes back into range is heard at once, with no new discovery. -->
          <leaseDuration><sec>600</sec><nanosec>0</nanosec></leaseDuration>
          <leaseAnnouncement><sec>1</sec><nanosec>0</nanosec></leaseAnnouncement>
          <initialAnnouncements>
            <count>10</count>
            <period><sec>0</sec><nanosec>200000000</nanosec></period>
          </initialAnnouncements>
        </discovery_config>
      </builtin>
      <propertiesPolicy>
        <properties>
          <!-- One lost IP fragment would lose the whole datagram. From Fast DDS 2.6.9 and 2.14.2. -->
          <property><name>fastdds.max_message_size</name><value>1472</value></property>
        </properties>
      </propertiesPolicy>
    </rtps>
  </participant>

  <!-- A lost order or answer is sent again within 0.3 s, not 3 s. -->
  <data_writer profile_name="radio_writer" is_default_profile="true">
    <times><heartbeatPeriod><sec>0</sec><nanosec>300000000</nanosec></heartbeatPeriod></times>
  </data_writer>
</profiles>
