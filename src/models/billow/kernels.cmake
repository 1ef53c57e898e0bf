ejecta_kernels_for_devices(instances billow billow/kernels.hpp billow::Kernels)
