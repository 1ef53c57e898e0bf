#include "materials/keys.hpp"

#include "modelling/schedule.hpp"
#include "modelling/support/size_limits.hpp"
#include "models/quanta/problem.hpp"

namespace ejecta::quanta {

using config::choice;
using config::kOptional;
using config::kRequired;
using config::number;

std::vector<config::Key> keys() {
    const auto per_kind = [](const config::Type& item) {
        return config::list(item).at_least(2).at_most(3);
    };
    const config::Type sides = config::list(choice({"open", "wall"})).at_least(2).at_most(2);
    return {
        {"scheme", choice({"working", "paper"}), R"("working")", "",
         "Sets the defaults of `kernel`, `integrator`, `diffusion` and `time.courant`. The paper's "
         "does not converge."},
        {"material", material_type(), kRequired, "",
         "A polytrope obeys the isentropic equations, with two kinds of particle. Any other obeys "
         "Euler's, with three."},
        lower_key(),
        layers_key({}),
        {"ends", config::either({choice({"open", "wall", "periodic"}), sides}), R"("open")", "",
         "One kind for both ends, or [low, high]. Beyond an open end the flow stays as it was "
         "there at the start."},
        {"width", number().above(0), kRequired, "m", "h: how far a particle is felt."},
        {"per_width", number().at_least(1).at_most(1e4), kOptional, "",
         "The particles of each kind in a length h, where they are fewest; by default 8."},
        {"weights", per_kind(number().above(0)), kOptional, "SI",
         "Or what one particle of each kind carries."},
        {"density_shifts", per_kind(number()), kOptional, "SI",
         "B for each kind. By default the largest density, s times that, and the largest energy "
         "density."},
        {"flux_shifts", per_kind(number()), kOptional, "SI",
         "G for each kind. By default the mean of the fluxes at the two ends, or over a closed "
         "line."},
        {"signal_speed", number().above(0), kOptional, "m/s",
         "s: near the largest |u| + c of the run. By default it is judged from the start."},
        {"kernel", choice({"spline", "hat"}), kOptional, "",
         "By default the cubic spline; for the paper, the hat."},
        {"integrator", choice({"rk3", "euler"}), kOptional, "",
         "By default rk3; for the paper, euler."},
        {"diffusion", number().at_least(0).at_most(10), kOptional, "",
         "The diffusivity over sh. By default 0.1; for the paper, 0."},
        time_key({{"courant", number().above(0).at_most(2), kOptional, "",
                   "The step over h/s. By default 0.5, or less if a kind is very uneven; for the "
                   "paper, 0.05."},
                  {"step", number().above(0), kOptional, "s",
                   "The step itself, instead of `courant`."}}),
        exact_key({"riemann"}),
        output_key(flow_records({}, {}),
                   {{"cells", config::integer().at_least(2).at_most(kMostItems), kOptional, "",
                     "Of the mesh that the fields are sampled on; by default 8 for each h."}}),
    };
}

}  // namespace ejecta::quanta
