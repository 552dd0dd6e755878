# The compiler and the oldest glibc to build for. rattler-build reads this file beside the recipe.
cxx_compiler: [gxx]
cxx_compiler_version: ["14"]
c_stdlib: [sysroot]
c_stdlib_version: ["2.17"]
