# The open audio that can be downloaded. catalogue.py describes the fields.
format_version: 1
sources:
  fsdd:
    credit: Free Spoken Digit Dataset, by Zohar Jackson and contributors
    licence: CC BY-SA 4.0
    repository: Jakobovski/free-spoken-digit-dataset
    commit: 26eb9aaf76e81b692f806f9140c2d2777410d7a1
    folder: fsdd
    archive:
      audio: recordings/\d_(george|jackson|lucas|nicolas|theo|yweweler)_[1-4]?\d
      count: 3000
      texts: []
      sha256: 90356a28d96df3f20cf6530340f865a101a14f507660ab049ff6478cd95bbcc7
  an4:
    credit: AN4, by Carnegie Mellon University
    licence: the terms in an4/LICENSE
    repository: cmusphinx/an4
    commit: b567d132f43304e70a2b2eca6077f22255311812
    folder: an4
    archive:
      audio: wav/an4_clstk/\w+/\w+-\w+-b
      count: 948
      texts:
      - etc/an4_train.transcription
      extras:
      - LICENSE
      - etc/an4.dic
      - etc/an4.lm
      - etc/an4.phone
      - etc/an4_train.fileids
      sha256: de51fec199faa52733e6ed0bdc665ea2170cfe0f6464a7a7370c2fd0e15cbed9
  city:
    credit: recorded by gezortenplotz, edited by Porrumentzio
    licence: CC BY
    repository: rafaelmardojai/blanket
    commit: 8b1c27aedde1d6ad8053ce5ad351a2924bcdb766
    folder: noise
    upstream: data/resources/sounds/
    files:
      city.ogg: 3e9a574a0d93f75872e0f37304c622e6cb76b28714deb1a50af666293105ae75
  rain:
    credit: recorded by alex36917, edited by Porrumentzio
    licence: CC BY
    repository: rafaelmardojai/blanket
    commit: 8b1c27aedde1d6ad8053ce5ad351a2924bcdb766
    folder: noise
    upstream: data/resources/sounds/
    files:
      rain.ogg: b84c1daf259a24283be40b7663656d17676df4eb60c1e0332820570db891848a
  waves:
    credit: recorded by Luftrum, edited by Porrumentzio
    licence: CC BY
    repository: rafaelmardojai/blanket
    commit: 8b1c27aedde1d6ad8053ce5ad351a2924bcdb766
    folder: noise
    upstream: data/resources/sounds/
    files:
      waves.ogg: 20e1aec7c7542f71645275871650881ea33bc92bd9816b243ea920bb1daa51a0
  coffee-shop:
    credit: recorded by AshFox
    licence: CC BY 3.0
    repository: sumpygump/ambient
    commit: fcc36a41a8c75293943a3971dd6155faf3b459f9
    folder: noise
    upstream: sounds/town/
    files:
      coffee-shop.ogg: 4987a9d3150eb67a36e00eb9fcbddbc4ae2e32a01c44ea91e6690527a0a66ca0
  train:
    credit: recorded by SDLx
    licence: CC BY 3.0
    repository: sumpygump/ambient
    commit: fcc36a41a8c75293943a3971dd6155faf3b459f9
    folder: noise
    upstream: sounds/town/
    files:
      train.ogg: 86f25cb9921a906b15703ab91818c0d375a07fc98d37e760bd17c80dca89dd58
  doing_the_dishes:
    credit: Speech Commands, by Pete Warden
    licence: CC BY 4.0
    repository: chaeyoung-lee/wids_tutorial
    commit: 7d028e7211c846244903eb59664087f1fb3e4c07
    folder: noise
    upstream: data/_background_noise_/
    files:
      doing_the_dishes.wav: 0bd0e1871727560369c5bc59041713714e06e998fb2c75913c39eeba24f5f249
  exercise_bike:
    credit: Speech Commands, by Pete Warden
    licence: CC BY 4.0
    repository: chaeyoung-lee/wids_tutorial
    commit: 7d028e7211c846244903eb59664087f1fb3e4c07
    folder: noise
    upstream: data/_background_noise_/
    files:
      exercise_bike.wav: 9a18c2a48248aa5000c27d86f8c7a1070474b9d2aa3b115ab50274de81bb291d
  running_tap:
    credit: Speech Commands, by Pete Warden
    licence: CC BY 4.0
    repository: chaeyoung-lee/wids_tutorial
    commit: 7d028e7211c846244903eb59664087f1fb3e4c07
    folder: noise
    upstream: data/_background_noise_/
    files:
      running_tap.wav: 9df9e1144041d45e7c7a9294395ea507b68525e98446857508ecd8da035b10c2
  esc10:
    credit: ESC-10, by Karol Piczak; each clip's author is in esc10/README.txt
    licence: CC BY 3.0
    repository: karolpiczak/ESC-10
    commit: 553c8f1743b9dba6b282e1323c3ca8fa76923448
    folder: esc10
    files:
      README.txt: ffbfca479dd56a37b5c57a0c539c1c247136dd92d174b72816a08ab01206ceb2
      001 - Dog bark/1-100032-A.ogg: 8c69a6a4ce37f4c686de49490ef396614b977809b750bfa2dced83705c7c81e2
      001 - Dog bark/1-110389-A.ogg: f0e431ef45ed570d5fb3fef8b7a00170158e6a0e0ce4cc55ad9dcef1980beb6b
      001 - Dog bark/1-30226-A.ogg: 813b2f9c735088f0e20224d4d410bac90efbdef1556af8bc577236e5d991fab4
      001 - Dog bark/1-30344-A.ogg: 72c9356da707157b2ac7dab7d3733e174f814bef8eb941f963a6155e1f650a6a
      001 - Dog bark/1-32318-A.ogg: 2b97ec7fa86618f74031b9f41e4fe4ddee9195fb09025e16ea38cdc43b709a68
      001 - Dog bark/1-59513-A.ogg: 035237d44cb72e0720c912878ec1ca119a1ee7097a344357eabee2172eb793b5
      001 - Dog bark/1-85362-A.ogg: c696cb2864817152976027845d62d2f287bcb74c106dd4f7a2aaf4cee9a1daa7
      001 - Dog bark/1-97392-A.ogg: 11e99c52327071d1308949f6756353984f84d7c14ed12ee693891e886f836c30
      001 - Dog bark/2-114280-A.ogg: 4284e2d04eef77bd21ee10b40938e0394d451ed0d37c601c022bce520c9f8424
      001 - Dog bark/2-114587-A.ogg: 26940a2b007041002bcc798428be98ce07882bfe50c1ecf3c1de233051425554
      001 - Dog bark/2-116400-A.ogg: 5d81877bc5ceddd979d5e6050d55f651f8f5e5b28aaff4782a3b7c1b1af4beca
      001 - Dog bark/2-117271-A.ogg: 78f0d0c31e592ab18ce083d01cfdb77c8cfd27407065992dbf2b7a07d7945923
      001 - Dog bark/2-118072-A.ogg: 317bf5c1acaae6e4ad226c9f4754591f141735ed5186bdc1053adcf9a246356c
      001 - Dog bark/2-118964-A.ogg: 0534e646c798f7522b1934c94215e305fca99730602d907470093fc7b3ade982
      001 - Dog bark/2-122104-A.ogg: 10904bb3d25040fb9fcd332a38979e3cc9c279495258615a3209e24aa38a3910
      001 - Dog bark/2-122104-B.ogg: 30c21ff815a45db87455e8d9efa5b5f737b92ed05bef84565ad42c69e29f164a
      004 - Baby cry/1-187207-A.ogg: 7c227facdeb198f288314eb92d0ffba75d2d7f63af0275597ef843ced266227e
      004 - Baby cry/1-211527-A.ogg: 18f6ac127d6f26983520a339c0b3a7eda700834e5b13c4ed7a8c87a893c82eac
      004 - Baby cry/1-211527-B.ogg: b3a8b2a5432329a7c48fe3c2f6c192cccfdeefdb222b52d73e522535325aa6de
      004 - Baby cry/1-211527-C.ogg: 5c57122d928ccb1104217c64da78251f4cf1c2870d42765e7b06f64d729539db
      004 - Baby cry/1-22694-A.ogg: 3813a414c6b581c08c28a5bd1df26e40561a5dbf4acbd7a9ed74f73291b4a041
      004 - Baby cry/1-22694-B.ogg: 3ce202c2270e560c59888d766192e4a2d145a3271399fa3cd052642501d166df
      004 - Baby cry/1-60997-A.ogg: 7ea05eca8e792658f07987d3c915f3a20d1a3a2f5584e5da9ceea5d217a4911d
      004 - Baby cry/1-60997-B.ogg: a77894305e6bcc8534e30221a08fa29fe822edbbda2a78506f8ecb094f3851a0
      004 - Baby cry/2-107351-A.ogg: 41171a1ee9e476722d1739bcb5605da5d35cf517ee359efa67f64a465bddf35c
      004 - Baby cry/2-107351-B.ogg: db793da3b28fac2ffdef44ac1c4978b5b4297f785d978042d883b0bb73241c6f
      004 - Baby cry/2-151079-A.ogg: f1e9c710fc1e6865c6b9b29f0fc934b53e2641e03558c6276ee00cb1fe6dc63c
      004 - Baby cry/2-50665-A.ogg: 5a966dd2a8088c131783129f48b8cca70a813e887f8ee0be449e8989fcbc1996
      004 - Baby cry/2-50666-A.ogg: d21040a04b63c7019a3d18cb9ce10a97c6b6d8d3bf5cf19d50251f0349dfde1f
      004 - Baby cry/2-66637-A.ogg: 89e553d1f55b4a59c2568646c7f2eea4a502d229f2431d28c6a2339013aa5094
      004 - Baby cry/2-66637-B.ogg: da3e695529fb390b12dafbcaf749058d26f38695ec7fd4a99157f5abf8bd1189
      004 - Baby cry/2-80482-A.ogg: 5ef7d90e025f97029ab55eee5384ae1e7ae17cc6c23f77a3524c403d1d2904d2
      005 - Clock tick/1-21934-A.ogg: 4ec36ffb5e37e9b92a7058c32b5e5205e8aa0901cff919b625b2377e77933da6
      005 - Clock tick/1-21935-A.ogg: 31e0dbd9102591bf5fc775e15025fc7f3758ff08e333208fd8020b371b4ee7a0
      005 - Clock tick/1-35687-A.ogg: 706fc24539c86d0153af86725f569ba06ff444b8d79331d33134da8ab8577bf3
      005 - Clock tick/1-42139-A.ogg: 8f016a549d77055f55a80d6882ead70e8825a2583243f3da266f475fb5cc8445
      005 - Clock tick/1-48413-A.ogg: 77dd0c27080e58c873d4c3ca9cea55de3dc31d38f7d2358b8d5c78c4e37a9641
      005 - Clock tick/1-57163-A.ogg: 313241edbb94718d4e98ab4bcde031237b20373b814874567dd4f82a03d786b6
      005 - Clock tick/1-62849-A.ogg: 9bd497c6a04ef4635553824dfdd33888a7f4b59bad5dffa60023f21174d40db7
      005 - Clock tick/1-62850-A.ogg: 1142268a1221d9617346ba231b644cf417f0ae332ece1ca2e459a1d0f22e7bb8
      005 - Clock tick/2-119748-A.ogg: ce186701dcde2dbb3dbcf7ea7fbd904ef56e5ebbd43e795439b564c7a3af6b7c
      005 - Clock tick/2-127108-A.ogg: 1d2d3523b5c23ab934f4cf49d635601fdcd71b8f7b98a7d05595dc0564eb2e34
      005 - Clock tick/2-131943-A.ogg: a03cc79e9c18ff78e4cd882b6daaa45651658be62af2a13c12686e7b4dcf8557
      005 - Clock tick/2-134700-A.ogg: cc1e0e249156ec6ab1112cfdb05fe4262ea9d11583dfa0b05dd876ac5fb49971
      005 - Clock tick/2-135728-A.ogg: 1c2bc72d46b129195367f5e39408eb0f6018f34fd0d5be8afdd82dbe569f3503
      005 - Clock tick/2-140147-A.ogg: 242d59ade25383cee2ad65bdfef95fa4dd300e01bd2c71f754a9f986d33864ac
      005 - Clock tick/2-141584-A.ogg: d088d6cb922e464339559ac50c195271aaf155cebb4b101d9a8e7cce47934a27
      005 - Clock tick/2-88724-A.ogg: 1631b94295a796dea41f748f00cc6e306218a01e63af42afbcbe30f05c2fde82
  air:
    credit: Aachen Impulse Response database, by RWTH Aachen
    licence: MIT
    repository: ShotaroUeji/creating_sofa_air
    commit: 5c08d22238f6842091b63d9593d52853a4b4e47f
    folder: rooms/air
    upstream: data/
    files:
      air_binaural_booth_0_0_1.mat: 5c39c4bec7ea45e8d0989a38fcfd539a17512d96c357ad095f7d1ea436851ec9
      air_binaural_booth_0_0_2.mat: 69747a6b445ffd9dd612558e3d679bd01384bee7a1b01c8a2368438766ad0df3
      air_binaural_booth_0_0_3.mat: 37882a53c777631289762ea6d864eec95f0f09f2d1fea99ca663ef07e38023c7
      air_binaural_booth_1_0_1.mat: c050ceac84d4fd533f52c9e3d45126db9cd7a11e405d800624ba5ad13bb49c40
      air_binaural_booth_1_0_2.mat: 8f82ee75ede95c4210ba4fdf1a3be7b999691960aad8bb936ca48a470bea10aa
      air_binaural_booth_1_0_3.mat: ebe9a2a0d14b9c1fb75067318c9655a6b8333d614f07871d06c9c68c9989938c
      air_binaural_meeting_0_0_1.mat: 8ed3d47983a477a04d37225055e6c40576b43a06f40106f13fd92c91d28c9af8
      air_binaural_meeting_0_0_2.mat: cc0222b796747e4e698ca6fbc84fe7e683fafff52fbb14f84d753047a440ba33
      air_binaural_meeting_0_0_3.mat: 05a4330e61a730ab3aa55b79a5b420f8be9feecebc59914f8a5c17e9ece90d95
      air_binaural_meeting_0_0_4.mat: 4cd9d392a5a0da836ad5329b4a2eb1e1a377134693e5c2d7a79c487842f3cd6c
      air_binaural_meeting_0_0_5.mat: c223a6f1d329935065b3ef580812258636ee9a33099e1bccd6eb1d1fa77ecf35
      air_binaural_meeting_1_0_1.mat: f7e737ec1bdfb2f32b0a51595e295e77ab63e189859b322a26ed4e5630d2f68d
      air_binaural_meeting_1_0_2.mat: de46f9751d61d1e25f67843672d652b09a8bd29c40a29cf01593a51274154b86
      air_binaural_meeting_1_0_3.mat: 6b8a43722074647d626282ba267d080e97880829548319c007ee23053bc10a58
      air_binaural_meeting_1_0_4.mat: 7cd2eab60fafe414f8f34573fb598b6abfbb3733d4acca7cc34a41d77fa7c40e
      air_binaural_meeting_1_0_5.mat: 4d2905e2bbcb81d7c51c0963be0dc05196e2ef501782e02245fd6ff5eca0c21c
      air_binaural_office_0_0_1.mat: 6c68964439e90316f6144df836e2fabd02e9380758192a2482f3de5b60d222e1
      air_binaural_office_0_0_2.mat: 1ce33a76189c226901094ea1ce3f7a09b8167e3167aad8fe409fa0623e028598
      air_binaural_office_0_0_3.mat: 75c67bcbe8e5f47061f7553d8c8b7cf02c6dfc3ac77d0fef665d03a72b9b33a8
      air_binaural_office_1_0_1.mat: 739a643655781472172ac7cf9cc8845a29ea4a83ffccdad69344a660c34511c6
      air_binaural_office_1_0_2.mat: d4b4735b3869b926dad9aaeb09a562f2047977e6074e3597146d8dd486166935
      air_binaural_office_1_0_3.mat: 14c57e33dfebc09eff74afa9351193f1a9ed72a2f4a0e157422533ca1a2a41b5
  surrey:
    credit: binaural room responses, by the University of Surrey
    licence: MIT
    repository: IoSR-Surrey/RealRoomBRIRs
    commit: b41d237c03d1fe535810954ac4a8496f4e88f8fc
    folder: rooms/surrey
    files:
      UniS_Room_A_BRIR_16k.sofa: 8a4e710e53ff751c32c674695ed1543f3f3f1a9d9fa93090c728ea08e71aee54
