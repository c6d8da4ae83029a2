systems: [plain, scaled, cleaned, learnt_error, two/speakers]
