foreach(real double float)
  ejecta_sources_for_devices(instances chain_${real}
"#include \"models/chain/springs.hpp\"
template std::unique_ptr<ejecta::chain::Dynamics> ejecta::chain::make_springs<
    ejecta::exec::DeviceKind::@DEVICE@, ${real}>(exec::Device&, const Problem&);
")
endforeach()
ejecta_kernels_for_devices(instances chain_measures chain/measures/kernels.hpp chain::MeasureKernels)
list(APPEND instances models/chain/rods.cpp)  # for the CPU alone
