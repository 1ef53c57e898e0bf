// The measures see a chain in double precision, so each is compiled once for each device.
#pragma once

#include <variant>

#include "chain/measures/correlations.hpp"
#include "chain/measures/modes.hpp"
#include "chain/measures/tangents.hpp"
#include "chain/measures/toda.hpp"
#include "exec/row_sums.hpp"

namespace ejecta::chain {

struct PickValue {
    static constexpr const char* kName = "pick_value";
    using Part = double SiteValues::*;
    const SiteValues* values;
    Part part;
    double* out;

    EJECTA_HD void operator()(Index item) const { out[item] = values[item].*part; }
};

using MeasureKernels =
    std::variant<PickValue, FourierStage, LoadWaves, AddModeEnergies, exec::RowPieces<EntropyTerms>,
                 exec::RowRest<EntropyTerms>, LoadConserved, MultiplySpectra, MultiplyCurrents,
                 exec::RowPieces<TodaTerms>, exec::RowRest<TodaTerms>,
                 exec::RowPieces<TangentTotals>, exec::RowRest<TangentTotals>, ConstrainTangents,
                 exec::RowPieces<InnerProducts>, exec::RowRest<InnerProducts>, FactorProducts,
                 Orthonormalise>;

}  // namespace ejecta::chain
