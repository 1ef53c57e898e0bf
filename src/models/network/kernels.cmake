ejecta_kernels_for_devices(instances network network/kernels.hpp network::Kernels)
