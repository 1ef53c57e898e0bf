#include "models/chain/dynamics.hpp"

#include <fmt/core.h>

#include "ejecta/error.hpp"
#include "exec/on_device.hpp"

namespace ejecta::chain {

std::unique_ptr<Dynamics> make_dynamics(exec::Device& device, const Problem& problem) {
    if (!problem.bond) return make_rods(device, problem);
    return on_device(device, [&]<exec::DeviceKind Kind>() {
        return problem.mixed_precision ? make_springs<Kind, float>(device, problem)
                                       : make_springs<Kind, double>(device, problem);
    });
}

expression::Sloped piston_at(const End& end, double time) {
    const expression::Sloped path = end.displacement.sloped({time, 0, 0});
    if (!std::isfinite(path.value + path.slope[0])) {
        throw RunFailure(fmt::format(
            "t = {:.6g}: the piston's displacement or its rate is not finite; change it in ends",
            time));
    }
    return path;
}

std::string why_it_failed(const Problem& problem, double r) {
    if (problem.bond->rest_length() == 0)
        return "it has run into its neighbour. Lower time.step, or give the chain less energy or a "
               "harder law";
    if (problem.bond->is_function() || (problem.on_site && problem.bond->holds(r)))
        return "its motion is no longer finite. Lower time.step, and see that the potential holds "
               "it "
               "at this energy";
    if (!std::isfinite(r) || problem.bond->holds(r))
        return "its motion is no longer finite. Lower time.step";
    return fmt::format(
        "its bond has escaped over the barrier of the potential, with r = {:.4g}. Give the chain "
        "less energy, a positive force.beta, or a shorter time.step",
        r);
}

}  // namespace ejecta::chain
