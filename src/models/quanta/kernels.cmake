ejecta_sources_for_devices(instances quanta
"#include \"models/quanta/device_solver.hpp\"
template std::unique_ptr<ejecta::quanta::Solver> ejecta::quanta::make_solver<
    ejecta::exec::DeviceKind::@DEVICE@>(exec::Device&, const Problem&);
")
