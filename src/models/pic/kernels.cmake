foreach(dimension 3 2 1)  # the slowest to compile first
  foreach(real double float)
    ejecta_sources_for_devices(instances pic_${real}_${dimension}d
"#include \"models/pic/solver/instance.hpp\"
template std::unique_ptr<ejecta::pic::Solver> ejecta::pic::make_solver<
    ejecta::exec::DeviceKind::@DEVICE@, ${real}, ${dimension}>(
    exec::Device&, const Problem&, const Slabs&, Archive*);
")
  endforeach()
endforeach()
ejecta_kernels_for_devices(instances columns binning/kernels.hpp binning::Kernels)
