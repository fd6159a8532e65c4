<?xml version="1.0" encoding="UTF-8"?>
<!-- Fast DDS announces each process to every other, by default every 3 s. This makes it 20 s.
     A new process still announces itself at once. See docs/networks.md. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <participant profile_name="rare_announcements" is_default_profile="true">
    <rtps>
      <builtin>
        <discovery_config>
          <leaseDuration><sec>70</sec></leaseDuration>
          <leaseAnnouncement><sec>20</sec></leaseAnnouncement>
        </discovery_config>
      </builtin>
    </rtps>
  </participant>
</profiles>
