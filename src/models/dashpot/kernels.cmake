ejecta_sources_for_devices(instances dashpot
"#include \"models/dashpot/device_solver.hpp\"
template std::unique_ptr<ejecta::dashpot::Solver> ejecta::dashpot::make_solver<
    ejecta::exec::DeviceKind::@DEVICE@>(exec::Device&, const Problem&);
")
