cmake_minimum_required(VERSION 3.20)
project(twosms LANGUAGES CXX)

option(TWOSMS_PYTHON "Build the Python module" ON)
option(TWOSMS_CORE_TESTS "Build the tests of the core, which need no Python" OFF)

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  message(FATAL_ERROR "twosms needs GCC or Clang, for their vector extensions. On Windows use MinGW-w64.")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
# Link-time optimisation could carry wide instructions into the baseline.
set(CMAKE_INTERPROCEDURAL_OPTIMIZATION OFF)

include_directories(csrc twosms/include)
# Without contraction into fused multiply-adds, every variant rounds alike.
add_compile_options(-ffp-contract=off -fno-math-errno -fno-trapping-math
                    -Wall -Wextra -Wno-missing-field-initializers)

find_package(Threads REQUIRED)
file(GLOB core_sources CONFIGURE_DEPENDS csrc/*/*.cpp)
list(FILTER core_sources EXCLUDE REGEX "csrc/bindings/|csrc/kernels/variant.cpp")
add_library(core STATIC ${core_sources})
target_link_libraries(core PUBLIC Threads::Threads)

# Compiles the kernels once more, into a namespace of their own.
function(add_variant namespace name bytes)
  add_library(${namespace} OBJECT csrc/kernels/variant.cpp)
  target_compile_definitions(${namespace} PRIVATE
    TWOSMS_VARIANT=${namespace} TWOSMS_VARIANT_NAME="${name}" TWOSMS_VECTOR_BYTES=${bytes})
  target_compile_options(${namespace} PRIVATE ${ARGN})
  target_sources(core PRIVATE $<TARGET_OBJECTS:${namespace}>)
endfunction()

include(CheckCXXSymbolExists)
check_cxx_symbol_exists(__x86_64__ "" TWOSMS_X86)
add_variant(baseline baseline 16)
if(TWOSMS_X86)
  if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    # GCC does not align the Windows stack for wide vectors.
    set(unaligned -Wa,-muse-unaligned-vector-move)
  endif()
  add_variant(avx2 avx2 32 -mavx2 -mfma ${unaligned})
  add_variant(avx512 avx512 64 -mavx512f -mavx512dq -mavx512vl -mfma ${unaligned})
  target_compile_definitions(core PRIVATE TWOSMS_WIDE_VARIANTS)
endif()

if(TWOSMS_PYTHON)
  set(PYBIND11_FINDPYTHON ON)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB binding_sources CONFIGURE_DEPENDS csrc/bindings/*.cpp)
  pybind11_add_module(_core ${binding_sources})
  target_link_libraries(_core PRIVATE core)
  if(MINGW)
    target_link_options(_core PRIVATE -static)
  endif()
  install(TARGETS _core DESTINATION twosms)
endif()

if(TWOSMS_CORE_TESTS)
  add_executable(core_tests tests/core/core_tests.cpp)
  target_link_libraries(core_tests PRIVATE core)
endif()
