ejecta_kernels_for_devices(instances field_lines field_lines/kernels.hpp field_lines::Kernels)
