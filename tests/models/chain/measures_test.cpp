// What is summed on the device, against plain sums over snapshots.
#include <fmt/format.h>

#include <numeric>

#include "models/chain/chain_rig.hpp"

namespace ejecta::test {
namespace {

double mean_of_all(const Numbers& values) {
    return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// From the start, to the end.
std::vector<Numbers> sampled(Simulation& chain, int every, const std::function<Numbers()>& look) {
    std::vector<Numbers> samples{look()};
    while (!chain.finished()) {
        chain.advance(Simulation::kNever, every);
        samples.push_back(look());
    }
    return samples;
}

/// Of a ring of 15 sites, or of the 14 that move between fixed ends, in three members.
double plain_correlation(const std::vector<Numbers>& samples, bool is_ring, std::size_t lag,
                         int distance) {
    const int first = is_ring ? 0 : 1;
    const int sites = is_ring ? 15 : 16;
    Numbers values;
    Numbers products;
    for (std::size_t n = 0; n < samples.size(); ++n) {
        for (int item = 0; item < 3 * sites; ++item) {
            const int i = item % sites;
            const int j = is_ring ? (i + distance + 15) % 15 : i + distance;
            if (i < first || i >= 15) continue;
            values.push_back(samples[n][item]);
            if (j >= first && j < 15 && n + lag < samples.size())
                products.push_back(samples[n][item] * samples[n + lag][item - i + j]);
        }
    }
    return mean_of_all(products) - std::pow(mean_of_all(values), 2);
}

class ChainMeasures : public OnDevice {};

TEST_P(ChainMeasures, CorrelationsAreThePlainSums) {
    for (const bool is_ring : {true, false}) {
        Simulation chain = start(warm_chain({{"bonds", "15"},
                                             {"ensemble", "3"},
                                             {"ends", is_ring ? "periodic" : "fixed"},
                                             {"time.step", "0.2"},
                                             {"correlations", R"({"every": 4, "lags": 2})"}}));
        const auto samples = sampled(chain, 4, [&] { return site_values(chain, "velocity"); });
        const auto columns = chain.results().listings.get("correlations").columns;
        ASSERT_EQ(columns.get("time").size(), 3U * 15);
        for (std::size_t row = 0; row < columns.get("time").size(); ++row) {
            EXPECT_NEAR(columns.get("time")[row], 0.8 * std::floor(row / 15.0), 1e-14);
            EXPECT_NEAR(columns.get("momentum")[row],
                        plain_correlation(samples, is_ring, row / 15,
                                          static_cast<int>(columns.get("distance")[row])),
                        1e-14);
        }
    }
}

TEST_P(ChainMeasures, TheGreenKuboIntegralIsThePlainSum) {
    Simulation ring = start(warm_chain({{"ends", "periodic"},
                                        {"initial.fix.momentum", "0"},
                                        {"time.step", "0.2"},
                                        {"green_kubo", R"({"every": 2, "lags": 3})"}}));
    const auto samples = sampled(ring, 2, [&] {
        const NamedValues<double> now = ring.observe();
        return Numbers{16 * now.get("heat_flux"), now.get("temperature")};
    });
    Numbers temperatures;
    for (const Numbers& sample : samples) temperatures.push_back(sample[1]);
    double integral = 0;
    for (std::size_t lag = 0; lag <= 3; ++lag) {
        Numbers products;
        for (std::size_t n = lag; n < samples.size(); ++n)
            products.push_back(samples[n][0] * samples[n - lag][0]);
        integral += (lag % 3 == 0 ? 0.2 : 0.4) * mean_of_all(products) / 16;
    }
    EXPECT_NEAR(ring.results().values.get("conductivity").value *
                    std::pow(mean_of_all(temperatures), 2) / integral,
                1, 1e-12);
}

TEST_P(ChainMeasures, MeanModeEnergiesAreTheMeansOfTheHistorys) {
    for (const Settings& settings : {Settings{},
                                     {{"ends", "periodic"}, {"bonds", "21"}},
                                     {{"ends", "free"}},
                                     {{"ends", R"(["fixed", "free"])"}},
                                     {{"masses", "[1, 3]"}},
                                     {{"on_site.potential", "u^2"}},
                                     {{"precision", "mixed"}}}) {
        Simulation chain = start(with(
            warm_chain({{"ensemble", "2"}, {"time.step", "0.2"}, {"mode_averages.every", "5"}}),
            settings));
        SCOPED_TRACE(chain.configuration().json());
        const auto samples = sampled(chain, 5, [&] {
            const NamedValues<double> now = chain.observe();
            return Numbers{now.get("mode_energy_1"), now.get("mode_energy_5")};
        });
        for (const auto& [place, mode] : {std::pair{0, 1}, {1, 5}}) {
            Numbers energies;
            for (const Numbers& sample : samples) energies.push_back(sample[place]);
            EXPECT_NEAR(chain.observe().get(fmt::format("mean_mode_energy_{}", mode)),
                        mean_of_all(energies), 1e-13);
        }
    }
}

TEST_P(ChainMeasures, EquipartitionComesWhenTheShareOfModesPassesItsMark) {
    Simulation chain =
        start(warm_chain({{"initial", R"({"modes": [{"number": [1, 3], "energy": 4}]})"},
                          {"mode_averages", R"({"every": 20, "equipartition": 0.4, "stop": true})"},
                          {"time", R"({"end": 1000, "step": 0.1})"}}));
    EXPECT_NEAR(chain.observe().get("share_of_modes"), 3.0 / 15, 1e-12);
    EXPECT_MENTIONS(chain.results().warnings.at(0), "1 of 1 chains have not reached it");
    const auto shares =
        sampled(chain, 20, [&] { return Numbers{chain.observe().get("share_of_modes")}; });
    EXPECT_MENTIONS(chain.ending(), "equipartition");
    const double before = shares[shares.size() - 2][0];
    EXPECT_LT(before, 0.4);
    EXPECT_NEAR(chain.results().values.get("equipartition_time").value,
                chain.progress().time - 2 + 2 * (0.4 - before) / (shares.back()[0] - before), 1e-9);
}

TEST_P(ChainMeasures, TodasThirdIntegralIsTheTextbooksAndDriftsOnAnotherChain) {
    const Configuration ring =
        warm_chain({{"ends", "periodic"}, {"output.toda_integrals", "4"}, {"time.step", "0.2"}});
    Simulation toda = finish(with(ring, {{"force", R"({"law": "toda"})"}}));
    const Numbers v = site_values(toda, "velocity");
    const Numbers r = site_values(toda, "stretch");
    double third = 0;
    for (std::size_t i = 0; i < 16; ++i)
        third += std::pow(v[i], 3) / 3 + (v[i] + v[(i + 1) % 16]) * std::exp(-r[i]);
    EXPECT_NEAR(toda.observe().get("toda_integral_3"), third, 1e-13);

    Simulation fpu = start(ring);
    const double first = fpu.observe().get("toda_integral_4");
    fpu.advance();
    EXPECT_GT(std::abs(fpu.observe().get("toda_integral_4") / first - 1), 1e-3);
}

/// On top of a barrier the chain stays at rest, and each mode grows or swings at a known rate.
TEST_P(ChainMeasures, TheLyapunovSpectrumOfAnUnstableRestIsKnown) {
    for (const char* precision : {"double", "mixed"}) {
        Simulation chain = finish(warm_chain({{"bonds", "3"},
                                              {"initial", "{}"},
                                              {"on_site.potential", "-2*u^2"},
                                              {"lyapunov", "4"},
                                              {"precision", precision},
                                              {"integrator", "saba2c"},
                                              {"time", R"({"end": 32, "step": 0.05})"}}));
        const NamedValues<double> first = chain.observe();
        Simulation half = start(chain.configuration());
        half.advance(16);
        const Numbers exact{std::sqrt(3), 1, -1, -std::sqrt(3)};
        for (std::size_t n = 0; n < 4; ++n) {
            const std::string name = fmt::format("lyapunov_exponent_{}", n + 1);
            EXPECT_NEAR(2 * first.get(name) - half.observe().get(name), exact[n], 1e-4)
                << precision;
        }
    }
}

TEST_P(ChainMeasures, AMembersOwnValuesAreThoseOfThatChainAlone) {
    Simulation three =
        finish(warm_chain({{"ensemble", "3"}, {"output.members", R"(["pressure"])"}}));
    const double alone = finish(warm_chain({})).observe().get("pressure");
    EXPECT_EQ(three.observe().get("member_0.pressure"), alone);
    const Numbers listed = three.results().listings.get("members").columns.get("pressure");
    EXPECT_EQ(listed[2], three.observe().get("member_2.pressure"));
    EXPECT_NEAR(mean_of_all(listed), three.observe().get("pressure"), 1e-15);
}

TEST_P(ChainMeasures, TheConductivityBetweenBathsIsTheFluxOverTheGradient) {
    Simulation chains = finish(warm_chain(
        {{"ensemble", "3"},
         {"ends", R"([{"kind": "bath", "temperature": 3}, {"kind": "bath", "temperature": 1}])"},
         {"averages.every", "2"}}));
    const NamedValues<Result> results = chains.results().values;
    for (const std::string part : {"", "_sem"})
        EXPECT_NEAR(results.get("conductivity" + part).value,
                    chains.observe().get("mean_heat_flux" + part) * 14 / 2, 1e-14);
}
ON_BOTH_DEVICES(ChainMeasures);

TEST(ChainMeasureInput, WhatIsWrongIsNamed) {
    const NamedValues<Settings> wrong{
        {"lyapunov: this chain has 30 exponents", {{"lyapunov", "31"}}},
        {"correlations.distance", {{"correlations.distance", "9"}}},
        {"prime factor 10007", {{"bonds", "10007"}, {"mode_averages", "{}"}}},
        {"output.toda_integrals", {{"output.toda_integrals", "3"}}},
        {"did you mean \"pressure\"", {{"output.members", R"(["presure"])"}}},
        {"green_kubo: it holds in equilibrium",
         {{"green_kubo", "{}"},
          {"ends", R"([{"kind": "bath", "temperature": 3}, {"kind": "bath", "temperature": 1}])"}}},
        {"output.logarithmic.first", {{"output.logarithmic.first", "20"}}}};
    for (const auto& [complaint, settings] : wrong)
        EXPECT_MENTIONS(refusal_of(warm_chain(settings)), complaint);
}

}  // namespace
}  // namespace ejecta::test
