foreach(dimension 3 2 1)  # the slowest to compile first
  foreach(real double float)
    set(name pic_${real}_${dimension}d)
    set(header instance.hpp)
    if(EJECTA_FIRST_BUILD AND NOT name STREQUAL "pic_double_2d")
      string(APPEND name _left_out)
      set(header left_out.hpp)
    endif()
    ejecta_sources_for_devices(instances ${name}
"#include \"models/pic/solver/${header}\"
template std::unique_ptr<ejecta::pic::Solver> ejecta::pic::make_solver<
    ejecta::exec::DeviceKind::@DEVICE@, ${real}, ${dimension}>(
    exec::Device&, const Problem&, const Slabs&, Archive*);
")
  endforeach()
endforeach()
ejecta_kernels_for_devices(instances columns binning/kernels.hpp binning::Kernels)
ejecta_sources_for_devices(instances pic_measures
"#include \"exec/launch_instance.hpp\"
#include \"pic/measure/kernels.hpp\"
template void ejecta::exec::launch_on<ejecta::exec::DeviceKind::@DEVICE@>(
    Device&, const Live&, const pic::measure::Kernels&);
template void ejecta::exec::sum_on<ejecta::exec::DeviceKind::@DEVICE@>(
    Device&, const Live&, const pic::measure::Sums&, ReproducibleSum*);
")
