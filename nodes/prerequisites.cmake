# Says what is missing before the long build begins, and sets `cargo`.

set(distributions foxy galactic humble iron jazzy lyrical rolling)
if(DEFINED ENV{ROS_DISTRO} AND NOT "$ENV{ROS_DISTRO}" IN_LIST distributions)
  message(FATAL_ERROR "Proviso's nodes use r2r, which does not build for ROS 2 $ENV{ROS_DISTRO}. "
    "Source Jazzy, on which they are tested. The `proviso` command needs no ROS.")
endif()

set(rustup "Install Rust from https://rustup.rs, or run `rustup update`.")
# Looked for at each configuration, since a cached path would outlive the cure.
unset(cargo CACHE)
find_program(cargo cargo HINTS "$ENV{HOME}/.cargo/bin")
if(NOT cargo)
  message(FATAL_ERROR "cargo was not found. ${rustup}")
endif()
file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/../Cargo.toml" needed REGEX "^rust-version")
string(REGEX MATCH "[0-9.]+" needed "${needed}")
execute_process(COMMAND "${cargo}" --version OUTPUT_VARIABLE found)
string(REGEX MATCH "[0-9]+[.][0-9.]+" found "${found}")
if("${found}" VERSION_LESS "${needed}")
  message(FATAL_ERROR "Proviso needs cargo ${needed} or later, and ${cargo} is version ${found}. ${rustup}")
endif()
