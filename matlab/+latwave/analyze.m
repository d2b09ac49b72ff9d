function result = analyze(varargin)
%ANALYZE A lattice's class and spectrum, and the cost and guarantee of each rank.
%   R = latwave.analyze(FORM, M) takes one lattice. FORM is 'gram', 'covariance',
%   'basis' or 'V', and the options are d, rows, one_triangle and ring, as in
%   latwave.svp.
%
%   The fields of R:
%     dimension            the number of coefficients
%     class                'IP1', 'IPk', 'DP1', 'DPk' or 'none'
%     rank, residual       the class's rank, and the distance from it
%     psi                  bounds the length of a shortest vector's coefficients
%     greatest_eigenvalue  the last of the spectrum
%     spectrum_is_scaled   whether that is of G with its axes scaled
%     svp_method, svp_seconds_exact, cvp_method, cvp_seconds_exact
%                          the search that would start, and a forecast for it
%   These are columns along the rank k:
%     k, spectrum          the ranks, and the eigenvalues in ascending order
%     gamma, scaled_gamma  the distance from each rank, also under scaling
%     factor               what each rank guarantees
%     svp_seconds, cvp_seconds   forecasts, or NaN
%
%   Example:
%     r = latwave.analyze('V', [0.5; 0.4; 0.3; 0.2]);
%     assert(strcmp(r.class, 'IP1') && abs(r.spectrum(1) - 0.46) < 1e-12)
%
%   See also latwave.reduce, latwave.svp.

result = latwave.internal.solve('analyze', {}, varargin);
end
