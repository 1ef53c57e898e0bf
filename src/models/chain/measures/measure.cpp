#include "models/chain/measures/measure.hpp"

namespace ejecta::chain {

std::vector<std::unique_ptr<Measure>> make_measures(const Measured& chain, const Modes* modes) {
    const Problem& problem = chain.problem;
    std::vector<std::unique_ptr<Measure>> all;
    if (problem.tangents > 1) all.push_back(make_lyapunov_spectrum(chain));
    if (problem.mode_averaging) all.push_back(make_mode_averages(chain, *modes));
    if (problem.space_time) all.push_back(make_correlations(chain));
    if (problem.green_kubo) all.push_back(make_green_kubo(chain));
    if (problem.toda_integrals > 0) all.push_back(make_toda_integrals(chain));
    return all;
}

}  // namespace ejecta::chain
