ejecta_kernels_for_devices(instances cluster cluster/kernels.hpp cluster::Kernels)
