#include "verify/suite.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "config/document.hpp"
#include "config/schema.hpp"
#include "exact/match_exact.hpp"
#include "io/files.hpp"
#include "verify/harness.hpp"
#include "verify/report.hpp"

namespace ejecta::verify {
namespace {

std::string name_of(Suite suite) { return suite == Suite::kVerify ? "verify" : "validate"; }

std::vector<Case> joined(const std::vector<std::vector<Case>>& families) {
    std::vector<Case> cases;
    for (const auto& family : families) cases.insert(cases.end(), family.begin(), family.end());
    return cases;
}

std::vector<Case> all_cases(Suite suite) {
    if (suite == Suite::kValidate)
        return joined({crater_cases(), taylor_cases(), hole_cases(), sand_cases(), basalt_cases()});
    return joined({tube_cases(),
                   piston_cases(),
                   blast_cases(),
                   smooth_cases(),
                   interaction_cases(),
                   implosion_cases(),
                   graded_cases(),
                   side_cases(),
                   instability_cases(),
                   gas_beside_dense_cases(),
                   small_strain_cases(),
                   solid_wave_cases(),
                   solid_body_cases(),
                   elastic_noise_cases(),
                   contact_cases(),
                   obstacle_cases(),
                   pore_and_explosive_cases(),
                   ground_cases(),
                   rm2628_cases(),
                   chain_motion_cases(),
                   chain_thermal_cases(),
                   chain_law_cases(),
                   chain_correlation_cases(),
                   dashpot_cases(),
                   quanta_cases(),
                   plane_cases(),
                   pasta_ulam_cases()});
}

void check_own_tube(Harness& harness, Simulation& simulation, double limit) {
    const exact::ShockTube exact = exact::match_shock_tube(simulation.configuration());
    const Snapshot end = harness.finish(simulation);
    const Profile density = cells_of(end.mesh.value(), "density");

    harness.expect("riemann", "density L1 / mass", exact.relative_error(end), limit);
    harness.label_axes("x (m)", "density (kg/m³)");
    harness.draw_exact(density.distance.front(), density.distance.back(),
                       [&](double x) { return exact.density(x, end.progress.time); });
    harness.draw("run", density);
}

void check_own_blast(Harness& harness, Simulation& simulation, double limit) {
    const exact::Blast exact = exact::match_blast(simulation.configuration());
    const Snapshot end = harness.finish(simulation);
    harness.label_axes("radius (m)", "density (kg/m³)");
    harness.draw_exact(0, 1.2 * exact.solution.shock_radius(end.progress.time),
                       [&](double r) { return exact.solution.at(r, end.progress.time).density; });
    for (const auto& [name, direction] : exact.directions) {
        harness.expect("sedov", "radius on " + name, exact.error(end, direction), limit);
        harness.draw(name, ray(end.mesh.value(), "density", exact.centre, direction));
    }
}

Case case_from_file(const std::string& file) {
    const Configuration configuration = Configuration::from_file(file).resolved();
    const config::Document document(configuration.json(), file);
    const config::Node exact = document.root()["exact"];
    if (!exact.exists())
        exact.fail(
            R"(is missing; add {"solution": "riemann"} or {"solution": "sedov"}, if the model is one of flow)");
    const auto check = exact["solution"].text() == "riemann" ? check_own_tube : check_own_blast;
    return {file, "", false,
            [configuration, check, limit = exact["limit"].number()](Harness& harness) {
                Simulation simulation = harness.start(configuration);
                check(harness, simulation, limit);
            }};
}

std::vector<Case> chosen_cases(Suite suite, const std::vector<std::string>& names) {
    std::vector<Case> chosen;
    for (const std::string& name : names) {
        const std::size_t before = chosen.size();
        std::vector<std::string> known{"quick", "all"};
        for (const Case& candidate : all_cases(suite)) {
            known.push_back(candidate.name);
            if (name == candidate.name || name == "all" || (name == "quick" && candidate.quick))
                chosen.push_back(candidate);
        }
        if (suite == Suite::kVerify && name.ends_with(".json"))
            chosen.push_back(case_from_file(name));
        if (chosen.size() == before) {
            throw InputError(fmt::format("{}: there is no case \"{}\"; {}", name_of(suite), name,
                                         config::suggest(name, known)));
        }
    }
    return chosen;
}

}  // namespace

bool run_suite(const SuiteOptions& options, std::ostream& report) {
    const std::vector<Case> cases = chosen_cases(
        options.suite, options.names.empty() ? std::vector<std::string>{"quick"} : options.names);
    const std::filesystem::path saved = options.out / (name_of(options.suite) + ".json");
    if (!options.out.empty()) {
        if (std::filesystem::exists(saved) && !options.overwrite) {
            throw InputError(fmt::format(
                "--out: {} exists; choose another folder, or add --overwrite", saved.string()));
        }
        std::filesystem::create_directories(options.out);
    }

    std::vector<CaseResult> all;
    for (const Case& one : cases) {
        Harness harness(one.name, options.device, options.precision == "mixed");
        try {
            one.run(harness);
        } catch (const RunFailure& failure) {
            harness.expect("stopped", failure.what(), std::nan(""), 0);
        }
        all.push_back(harness.result());
        if (!options.json)
            report << (all.size() == 1 ? table_header(options.suite) : "")
                   << table_rows(options.suite, all.back()) << std::flush;
    }
    report << (options.json ? as_json(all, false) : table_footer(all));
    if (!options.out.empty()) io::write_text(saved, as_json(all, true));
    return misses(all) == 0;
}

std::string list_cases(Suite suite) {
    std::string lines;
    for (const Case& one : all_cases(suite))
        lines += fmt::format("{:<20}{:<7}{}\n", one.name, one.quick ? "quick" : "", one.summary);
    return lines;
}

}  // namespace ejecta::verify
