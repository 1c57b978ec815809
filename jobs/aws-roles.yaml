# The two instance profiles that cluster.yaml names, as a CloudFormation template.
# docs/guide/clusters.md says how to use it.
AWSTemplateFormatVersion: "2010-09-09"
Parameters:
  Bucket:
    Type: String
    Description: The bucket that holds the corpus, the model and the output
  KmsKey:
    Type: String
    Default: ""
    Description: The ARN of the bucket's KMS key, if it is encrypted with a key of your own

Conditions:
  HasKmsKey: {Fn::Not: [{Fn::Equals: [{Ref: KmsKey}, ""]}]}

Resources:
  BucketAccess:
    Type: AWS::IAM::ManagedPolicy
    Properties:
      PolicyDocument:
        Version: "2012-10-17"
        Statement:
          - Effect: Allow
            Action: [s3:ListBucket]
            Resource: {Fn::Sub: "arn:aws:s3:::${Bucket}"}
          - Effect: Allow
            Action: [s3:GetObject, s3:PutObject, s3:DeleteObject, s3:AbortMultipartUpload]
            Resource: {Fn::Sub: "arn:aws:s3:::${Bucket}/*"}
          - Fn::If:
              - HasKmsKey
              - Effect: Allow
                Action: [kms:Decrypt, kms:GenerateDataKey]
                Resource: {Ref: KmsKey}
              - {Ref: AWS::NoValue}

  WorkerRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Principal: {Service: ec2.amazonaws.com}, Action: sts:AssumeRole}
      ManagedPolicyArns: [{Ref: BucketAccess}]

  HeadRole:
    Type: AWS::IAM::Role
    Properties:
      AssumeRolePolicyDocument:
        Version: "2012-10-17"
        Statement:
          - {Effect: Allow, Principal: {Service: ec2.amazonaws.com}, Action: sts:AssumeRole}
      ManagedPolicyArns:
        - {Ref: BucketAccess}
        - arn:aws:iam::aws:policy/AmazonEC2FullAccess # as in Ray's default role
      Policies:
        - PolicyName: launch-workers
          PolicyDocument:
            Version: "2012-10-17"
            Statement:
              # Without this, EC2 refuses to launch a worker that has a profile.
              - Effect: Allow
                Action: [iam:PassRole]
                Resource: {Fn::GetAtt: [WorkerRole, Arn]}
              # EC2 looks the ImageId up in the launcher's name.
              - Effect: Allow
                Action: [ssm:GetParameters]
                Resource: arn:aws:ssm:*::parameter/aws/service/*

  WorkerProfile:
    Type: AWS::IAM::InstanceProfile
    Properties: {InstanceProfileName: raybook-worker, Roles: [{Ref: WorkerRole}]}

  HeadProfile:
    Type: AWS::IAM::InstanceProfile
    Properties: {InstanceProfileName: raybook-head, Roles: [{Ref: HeadRole}]}
