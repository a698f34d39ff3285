cmake_minimum_required(VERSION 3.16)
project(proviso)
include(nodes/prerequisites.cmake)
find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(builtin_interfaces REQUIRED)

set(PROVISO_PROFILE release CACHE STRING "release, or test: the dev profile, with the workspace's tests built too")
set(PROVISO_TARGET_DIR "${CMAKE_BINARY_DIR}/cargo" CACHE PATH "Cargo's target directory")

# r2r keeps its bindings until its environment changes, so a digest of ours goes into the package filter.
set(interfaces msg/Context.msg msg/Contract.msg msg/State.msg msg/Status.msg srv/Load.srv action/Synthesize.action)
foreach(interface ${interfaces})
  file(SHA1 "${CMAKE_CURRENT_SOURCE_DIR}/msgs/${interface}" part)
  string(SHA1 digest "${digest}${part}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "msgs/${interface}")
endforeach()
set(idl_filter proviso diagnostic_msgs geometry_msgs nav_msgs rosgraph_msgs sensor_msgs service_msgs
  std_msgs std_srvs tf2_msgs visualization_msgs ${digest})
file(WRITE "${CMAKE_BINARY_DIR}/idl_filter" "${idl_filter}")

# "base:relative" keeps the types named proviso/msg/..., though the files are in msgs/.
list(TRANSFORM interfaces PREPEND "${CMAKE_CURRENT_SOURCE_DIR}/msgs:")
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES builtin_interfaces)
ament_export_dependencies(rosidl_default_runtime)
install(DIRECTORY launch config DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)
ament_package()

# r2r finds interfaces only in an installed prefix, so cargo runs as the last install step.
configure_file(nodes/install.cmake.in install_nodes.cmake @ONLY)
install(SCRIPT "${CMAKE_BINARY_DIR}/install_nodes.cmake")
