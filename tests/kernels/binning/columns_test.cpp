#include <numeric>

#include "binning/column_set.hpp"
#include "binning/kernels.hpp"
#include "modelling/support/launcher.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

class ColumnKernels : public OnDevice {};

TEST_P(ColumnKernels, AnyNumberOfColumnsOfEveryTypePassThroughAMessage) {
    constexpr Index kItems = 6;
    const std::unique_ptr<exec::Device> device = exec::open_device(GetParam(), 1);
    const Launcher<binning::Kernels> launch(*device);
    std::vector<binning::NamedColumn> columns(100);
    for (int n = 0; n < 100; ++n)
        columns[n] = {{nullptr, static_cast<binning::ValueType>(n % 5)}, "field", n};
    binning::ColumnSet set(*device, {}, columns);
    set.grow(kItems, 0);
    for (const binning::NamedColumn& column : set.all()) {
        column.visit([&]<class T>(T* array) {
            Vec<T, kItems> values;
            std::iota(values.begin(), values.end(), static_cast<T>(column.component));
            device->upload(array, values.data(), sizeof values);
        });
    }
    set.grow(kItems + 2, kItems);

    const exec::Buffer<Index> keys(*device, std::vector<Index>{7, 7, 0, 0, 9, 0});
    const exec::Buffer<binning::Leaver> leavers(*device, 2);
    const exec::Buffer<Index> length(*device, 1);
    const std::size_t record_bytes = binning::record_bytes({columns.begin(), columns.end()});
    EXPECT_EQ(record_bytes, 20 * 32);
    const exec::Buffer<std::byte> message(*device, 2 * record_bytes);
    const binning::Records records{set.optional_on_device(), message.data(), record_bytes};
    launch(kItems - 1,
           binning::ListLeavers{keys.data(), 1, {0, 5}, records, leavers.data(), 2, length.data()});
    launch(2, binning::UnpackGuests{records, kItems});
    ASSERT_EQ(length.read(), 2);
    const std::vector<binning::Leaver> listed = leavers.download();
    EXPECT_EQ(std::minmax({listed[0].item, listed[1].item}), std::pair(1, 4));

    const exec::Buffer<double> exported(*device, kItems + 2);
    for (const binning::NamedColumn& column : set.all()) {
        launch(kItems + 2, binning::ExportColumn{column, nullptr, 1, exported.data()});
        std::vector<double> expected{0, 1, 2, 3, 4, 5, 1.0 * listed[0].item, 1.0 * listed[1].item};
        for (double& value : expected) value += column.component;
        EXPECT_EQ(exported.download(), expected);
    }
}

ON_BOTH_DEVICES(ColumnKernels);

TEST(ColumnSet, AStructWhoseFieldTheTableLacksIsRefused) {
    const std::unique_ptr<exec::Device> device = exec::open_device("cpu", 1);
    const binning::NamedColumn mass{{nullptr, binning::ValueType::kFloat}, "mass"};
    const binning::NamedColumn wider{{nullptr, binning::ValueType::kDouble}, "mass"};
    EXPECT_MENTIONS(message_of<Error>([&] { binning::ColumnSet(*device, {mass}, {wider}); }),
                    "particles/mass/0");
}

}  // namespace
}  // namespace ejecta::test
