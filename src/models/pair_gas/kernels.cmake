ejecta_kernels_for_devices(instances pair_gas3 pair_gas/kernels.hpp pair_gas::KernelsIn<3>)
ejecta_kernels_for_devices(instances pair_gas2 pair_gas/kernels.hpp pair_gas::KernelsIn<2>)
