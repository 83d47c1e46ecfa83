// The quadratic that the reshaped bootstrap subtracts from a score.
#pragma once

#include "support/matrix.hpp"

namespace twosms {

/// (point - centre)' curvature (point - centre) / 2
struct Penalty {
    Vector centre;
    Matrix curvature;

    double operator()(Values point) const {
        double sum = 0;
        for (size_t j = 0; j < centre.size(); ++j) {
            double pull = 0;
            for (size_t l = 0; l < centre.size(); ++l) {
                pull += curvature[j][l] * (point[l] - centre[l]);
            }
            sum += pull * (point[j] - centre[j]);
        }
        return sum / 2;
    }
};

}  // namespace twosms
