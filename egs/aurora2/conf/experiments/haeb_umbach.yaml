description: Both of Häb-Umbach's tables, for packet loss and for noise
include: [packet_loss, dynamic_models]
