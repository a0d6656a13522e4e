# Stands in for find_package(Zephyr), as far as the generated module and its example use it.
enable_language(C)
add_executable(app)
add_library(zephyr_interface INTERFACE)
target_link_libraries(app PRIVATE zephyr_interface)
target_compile_options(zephyr_interface INTERFACE -Os)

function(zephyr_include_directories)
  target_include_directories(zephyr_interface INTERFACE ${ARGV})
endfunction()

function(zephyr_library)
  add_library(module STATIC)
  target_link_libraries(module PRIVATE zephyr_interface)
  target_link_libraries(app PRIVATE module)
endfunction()

function(zephyr_library_sources)
  target_sources(module PRIVATE ${ARGV})
endfunction()

# Zephyr adds the option after its own, and only if the compiler takes it.
include(CheckCCompilerFlag)
function(zephyr_library_cc_option option)
  string(MAKE_C_IDENTIFIER "option${option}" name)
  message(STATUS "asked for ${option}")
  check_c_compiler_flag(${option} takes_${name})
  if(takes_${name})
    add_library(${name} INTERFACE)
    target_compile_options(${name} INTERFACE ${option})
    target_link_libraries(module PRIVATE ${name})
  endif()
endfunction()

# Follow module.yml to the Kconfig file, and set those of its symbols that prj.conf turns on.
file(READ ${EXTRA_ZEPHYR_MODULES}/zephyr/module.yml manifest)
string(REGEX MATCH "kconfig: ([^\n]+)" _ "${manifest}")
file(STRINGS ${EXTRA_ZEPHYR_MODULES}/${CMAKE_MATCH_1} symbols REGEX "^config ")
file(STRINGS prj.conf settings)
foreach(symbol ${symbols})
  string(REPLACE "config " "CONFIG_" symbol ${symbol})
  if("${symbol}=y" IN_LIST settings)
    set(${symbol} y)
  endif()
endforeach()

# Zephyr keeps a variable for each module, and one of the same form for the module that it visits.
string(REGEX MATCH "name: \"([^\"]+)" _ "${manifest}")
string(TOUPPER ${CMAKE_MATCH_1} name)
string(REGEX MATCH "cmake: ([^\n]+)" _ "${manifest}")
set(ZEPHYR_${name}_CMAKE_DIR ${EXTRA_ZEPHYR_MODULES}/${CMAKE_MATCH_1})
set(ZEPHYR_CURRENT_CMAKE_DIR an/earlier/module)
add_subdirectory(${ZEPHYR_${name}_CMAKE_DIR} module)
