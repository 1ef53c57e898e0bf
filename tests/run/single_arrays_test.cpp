// One array at a time is the same as in a whole snapshot.
#include <map>

#include "exec/device.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

using ArraysByName = std::map<std::string, std::vector<double>>;

ArraysByName arrays_in(const NamedValues<Record>& records) {
    ArraysByName arrays;
    for (const auto& [name, record] : records) {
        for (const auto& [component, values] : record.components)
            arrays[array_name(name, component)] = values;
    }
    return arrays;
}

class SingleArrays : public OnDevice {
protected:
    template <class T>
    static std::vector<T> downloaded(const DeviceArray& array) {
        std::vector<T> values(array.size);
        if (array.size > 0)
            exec::open_device(GetParam(), 1)
                ->download(values.data(), array.data.get(), array.size * sizeof(T));
        return values;
    }

    static void expect_each_as_in_the_snapshot(Simulation& simulation) {
        const Snapshot whole = simulation.snapshot();
        for (const auto& [name, values] : arrays_in(whole.mesh.value_or(Mesh{}).records))
            EXPECT_EQ(arrays_in(simulation.fetch({{name}}).mesh.value().records)[name], values)
                << name;
        for (const auto& [species, own] : whole.species) {
            EXPECT_EQ(downloaded<std::uint64_t>(simulation.device_column(species, "id")), own.ids);
            for (const auto& [name, values] : arrays_in(own.records)) {
                EXPECT_EQ(
                    arrays_in(
                        simulation.fetch({{}, species, {name}}).species.get(species).records)[name],
                    values)
                    << name;
                EXPECT_EQ(downloaded<double>(simulation.device_column(species, name)), values)
                    << name;
            }
        }
    }
};

TEST_P(SingleArrays, AreThoseOfTheSnapshot) {
    for (const Configuration& configuration :
         {example("impact", {{"grid.cells", "[8, 12]"}, {"precision", "mixed"}}),
          example("sod", {{"grid.cells", "[20]"}, {"scheme", "classic"}}),
          example("taylor", {{"grid.cells", "[8, 12]"}}), example("fpu", {{"ensemble", "2"}}),
          example("cluster", {{"bodies", "5"}})}) {
        SCOPED_TRACE(configuration.source());
        Simulation simulation = start(configuration);
        simulation.advance(Simulation::kNever, 2);
        expect_each_as_in_the_snapshot(simulation);
    }
}

TEST_P(SingleArrays, NothingElseIsFetched) {
    Simulation tube = start(example("sod", {{"grid.cells", "[20]"}}));
    EXPECT_EQ(tube.fetch({{"pressure"}}).mesh.value().records.size(), 1U);
    const Snapshot part = tube.fetch({{}, "gas", {"mass"}});
    EXPECT_TRUE(part.mesh.value().records.empty());
    EXPECT_EQ(part.species.get("gas").records.size(), 1U);
}

TEST_P(SingleArrays, AColumnOnTheDeviceOutlastsStepsAndTheSimulation) {
    std::optional<Simulation> tube = start(example("sod", {{"grid.cells", "[20]"}}));
    const std::vector<double> expected =
        tube->snapshot().species.get("gas").records.get("position").values("x");
    const DeviceArray column = tube->device_column("gas", "position_x");
    EXPECT_EQ(column.gpu, GetParam() == "cpu" ? -1 : 0);
    EXPECT_MENTIONS(message_of([&] { static_cast<void>(tube->device_column("gas", "spin")); }),
                    "no column \"spin\"");
    tube->advance(Simulation::kNever, 3);
    tube.reset();
    EXPECT_EQ(downloaded<double>(column), expected);
}
ON_BOTH_DEVICES(SingleArrays);

}  // namespace
}  // namespace ejecta::test
