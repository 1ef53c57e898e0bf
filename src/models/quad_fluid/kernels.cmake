ejecta_kernels_for_devices(instances quad_fluid quad_fluid/kernels.hpp quad_fluid::Kernels)
