cmake_minimum_required(VERSION 3.21)
project(twosms LANGUAGES CXX)

option(TWOSMS_PYTHON "Build the Python module" ON)
option(TWOSMS_CORE_TESTS "Build the tests of the core, which need no Python" OFF)

if(MSVC OR NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR
    "twosms needs GCC or Clang, for their vector extensions. ${CMAKE_CXX_COMPILER} cannot build it.\n"
    "On Windows, install a wheel, which needs no compiler. Or install MinGW-w64, put the folder of "
    "its g++.exe on PATH, and run this in PowerShell, in the folder of twosms:\n"
    "  $env:CXX = 'g++'; $env:CMAKE_GENERATOR = 'Ninja'; pip install .\n"
    "Elsewhere, set CXX to g++ or clang++.")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
# Link-time optimisation could carry wide instructions into the baseline.
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)
# pip builds everything afresh, and one file pays for the library's headers and templates only once.
# So no two files of the core, or of the bindings, may define the same name in the same namespace.
if(SKBUILD AND NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

include_directories(csrc twosms/include)
# Without reordered sums or fused multiply-adds, every variant rounds alike. These follow CXXFLAGS,
# and so overrule them.
add_compile_options(-fno-fast-math -ffp-contract=off -fno-math-errno -fno-trapping-math
                    -Wall -Wextra -Wno-missing-field-initializers)
if(MINGW)
  # Users of a wheel have none of MinGW's libraries.
  add_link_options(-static)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC does not align the Windows stack for wide vectors.
    add_compile_options(-Wa,-muse-unaligned-vector-move)
  endif()
endif()

find_package(Threads REQUIRED)
file(GLOB core_sources CONFIGURE_DEPENDS csrc/*/*.cpp)
list(FILTER core_sources EXCLUDE REGEX "csrc/bindings/|csrc/kernels/variant.cpp")
add_library(core OBJECT ${core_sources})
target_link_libraries(core PUBLIC Threads::Threads)

# Compiles the kernels once more, into a namespace of their own.
function(add_variant name bytes)
  add_library(${name} OBJECT csrc/kernels/variant.cpp)
  target_compile_definitions(${name} PRIVATE
    TWOSMS_VARIANT=${name} TWOSMS_VARIANT_NAME="${name}" TWOSMS_VECTOR_BYTES=${bytes})
  target_compile_options(${name} PRIVATE ${ARGN})
  target_link_libraries(core INTERFACE $<TARGET_OBJECTS:${name}>)
endfunction()

include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" TWOSMS_X86)
if(TWOSMS_X86)
  # Each variant also turns off the next wider set, which an -march in CXXFLAGS may have turned on.
  add_variant(baseline 16 -mno-avx)
  add_variant(avx2 32 -mavx2 -mfma -mno-avx512f)
  add_variant(avx512 64 -mavx512f -mavx512dq -mavx512vl -mfma)
  target_compile_definitions(core PRIVATE TWOSMS_WIDE_VARIANTS)
else()
  add_variant(baseline 16)
endif()

if(TWOSMS_PYTHON)
  set(PYBIND11_FINDPYTHON ON)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB binding_sources CONFIGURE_DEPENDS csrc/bindings/*.cpp)
  add_library(bindings OBJECT ${binding_sources})
  target_link_libraries(bindings PRIVATE pybind11::module)
  # The bindings only convert arguments, and optimising them fully would double their build.
  target_compile_options(bindings PRIVATE $<$<CONFIG:Release>:-O1>)

  # Of two copies of an inline function the linker keeps the first, so the core's must come first.
  pybind11_add_module(_core)
  target_link_libraries(_core PRIVATE core bindings)
  if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND CMAKE_CXX_COMPILER_ID MATCHES "Clang")
    # glibc ends a daemon thread with GCC's unwinder, which must come before the one of libc++.
    include(CheckLinkerFlag)
    check_linker_flag(CXX -lgcc_s TWOSMS_GCC_UNWINDER)
    target_link_libraries(_core PRIVATE $<$<BOOL:${TWOSMS_GCC_UNWINDER}>:gcc_s>)
  endif()
  install(TARGETS _core DESTINATION twosms)
endif()

if(TWOSMS_CORE_TESTS)
  add_executable(core_tests tests/core/core_tests.cpp)
  target_link_libraries(core_tests PRIVATE core)
endif()
