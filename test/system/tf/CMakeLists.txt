# tf2_msgs with TFMessage alone, for the tests. make_tf2_msgs builds it.
cmake_minimum_required(VERSION 3.21)
project(tf2_msgs)

find_package(ament_cmake REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)

# The wheels name Python's headers where they lay on the computer that built them.
foreach(package builtin_interfaces geometry_msgs std_msgs)
  set_property(TARGET ${package}::${package}__rosidl_generator_py
    PROPERTY INTERFACE_INCLUDE_DIRECTORIES "")
endforeach()

rosidl_generate_interfaces(tf2_msgs "${DEFINITIONS}:msg/TFMessage.msg" DEPENDENCIES geometry_msgs)
ament_package()
